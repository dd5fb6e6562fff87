from windlabel._cli import main

main()
