import pytest

REPORTS = "id;Kurztext;type\n007;Yaw motor replaced after damage;PM01\n008;Gearbox;PM09\n009;;\n"
ADDED = [
    f"{field}_{part}"
    for field in ("component", "maintenance_type", "measure")
    for part in ("code", "name", "confidence", "guess")
] + ["failure", "needs_review", "review_reason", "component_also", "measure_also", "failure_also"]


@pytest.fixture(autouse=True)
def reports(cli):
    cli.write("in.csv", REPORTS)


def test_label_keeps_the_input_and_adds_the_promised_columns(cli):
    done = cli("label", "in.csv", "--out", "out.csv")
    rows = cli.rows("out.csv")
    assert list(rows[0]) == ["id", "Kurztext", "type", *ADDED]
    assert [(row["id"], row["component_code"][:3], row["needs_review"]) for row in rows] == [
        ("007", "MDL", "false"),
        ("008", "MDK", "false"),
        ("009", "G", "true"),
    ]
    assert (rows[0]["failure"], rows[2]["failure"]) == ("true", "")
    assert "Kurztext" in done.stderr
    assert "2 accepted, 1 for review" in done.stdout


def test_files_with_other_columns_are_joined_and_nothing_is_overwritten(cli):
    cli.write("more.csv", "Kurztext\tfailure\nTower door\tmine\n")
    cli("label", "in.csv", "more.csv", "--text", "Kurztext", "--out", "out.csv")
    rows = cli.rows("out.csv")
    assert [(row["id"], row["failure_input"]) for row in rows] == [("007", ""), ("008", ""), ("009", ""), ("", "mine")]
    assert rows[3]["component_code"][:3] == "UMD"


def test_a_given_column_overrides_the_model_where_it_is_mapped(cli):
    cli.write("types.csv", "value,code\nPM01,02-08-02\n")
    given = ["--given", "maintenance_type=type", "--given-map", "maintenance_type=types.csv"]
    done = cli("label", "in.csv", *given, "--review", "maintenance_type", "--out", "out.csv")
    mapped, unmapped, _ = cli.rows("out.csv")
    assert (mapped["maintenance_type_code"], float(mapped["maintenance_type_confidence"])) == ("02-08-02", 1)
    assert (mapped["failure"], mapped["needs_review"]) == ("false", "false")
    assert (unmapped["maintenance_type_code"], unmapped["needs_review"]) == ("02-08-97", "true")
    assert '"PM09"' in done.stderr


def test_train_reports_first_and_gives_the_model_that_python_gives(cli, bakery, bakery_map, bakery_reports):
    lines = [f"{text},{code}" for text, code in zip(*bakery_reports, strict=True)]
    cli.write("train.csv", "\n".join(["text,code", "oven light,", *lines]))
    done = cli(
        "train", "train.csv", "--label", "component=code", "--label-map", f"component={bakery_map}", "--out", "m"
    )
    assert done.stderr.index("(train.csv: 2) with an empty label") < done.stderr.index("Fitting")
    assert bakery.id in done.stdout
    cli("label", "train.csv", "--model", "m", "--out", "out.csv")
    assert [row["component_code"] for row in cli.rows("out.csv")] == ["OVEN", *bakery_reports[1]]


def test_train_takes_level_and_top(cli, examples):
    options = ["--text", "text", "--label", "component=component", "--level", "3", "--top", "1"]
    cli("train", examples / "labelled-reports.csv", *options, "--out", "m")
    cli.write("new.csv", "text\nGearbox bearing damage\nYaw motor replaced\n")
    cli("label", "new.csv", "--model", "m", "--out", "out.csv")
    assert [row["component_guess"] for row in cli.rows("out.csv")] == ["MDK20", "other"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("label absent.csv --out out.csv", "absent.csv"),
        ("label in.csv --text Text --out out.csv", "Try --text Kurztext"),
        ("label in.csv --out in.csv", "in.csv"),
        ("label in.csv --out out.pdf", ".xlsx"),
        ("label in.csv --model absent --out out.csv", "not a model folder"),
        ("label in.csv --review colour --out out.csv", 'no field "colour"'),
        ("label in.csv --given type --out out.csv", "needs a field and a value"),
        ("label in.csv --given-map measure=in.csv --out out.csv", "Add --given measure=COL"),
        ("train in.csv --out model", "Add --label"),
        ("train in.csv --label component=type --out model", 'row 2: "PM01" is no component code'),
    ],
)
def test_mistakes_get_a_message_and_change_nothing(cli, command, message):
    cli.write("out.csv", "an earlier result")
    assert message in cli.fails(*command.split())
