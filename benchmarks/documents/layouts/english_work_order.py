"""An English work order made of ruled tables, with a time sheet and a parts list."""

from random import Random

from benchmarks.documents.jobs import Job, invent_job
from benchmarks.documents.page import Document, Grid, Space, Text

_START = 7 * 60  # minutes after midnight


def _clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _time_sheet(job: Job) -> list[list[str]]:
    """A row for each technician, who share the job's hours in quarters of an hour."""
    each, spare = divmod(round(job.hours * 4), job.technicians)
    rows = [["*Name", "*Role", "*Time on", "*Time off", "*Hours"]]
    for index in range(job.technicians):
        quarters = each + (index < spare)
        times = [_clock(_START), _clock(_START + 15 * quarters), f"{quarters / 4:.2f}"]
        rows.append([f"Technician {index + 1}", "Fitter" if index else "Team lead", *times])
    return [*rows, ["*Total labour hours", "", "", "", f"*{job.hours:.2f}"]]


def layout(random: Random) -> Document:
    job = invent_job(random, "en")
    date = job.date.strftime(random.choice(["%d-%b-%Y", "%d/%m/%Y"]))
    order = [
        ["*WO number", "*Date attended", "*Job type", "*Crew size", "*Status"],
        [job.service_number, date, "Corrective", str(job.technicians), "Closed"],
    ]
    asset = [
        ["*Client", job.customer, "*WTG ID", job.turbine],
        ["*Site name", job.site, "*WTG model", job.turbine_type],
        ["*Client PO", f"PO-{random.randint(10_000, 99_999)}", "*Permit to work", f"PTW-{random.randint(100, 999)}"],
    ]
    parts = [
        ["*Qty", "*Unit", "*Part description", "*Stock code", "*Drawn from"],
        *([str(item.quantity), "ea", item.name, item.number, random.choice(["Van", "Depot"])] for item in job.items),
    ]
    sign_off = [["*Team lead", "Signed:\n", "*Client representative", "Signed:\n"]]
    blocks = (
        Text({0: "*FIELD WORK ORDER", 0.76: "Client copy"}, size=14),
        Space(),
        Grid([0.22, 0.22, 0.2, 0.18, 0.18], order, size=9),
        Space(),
        Text({0: "*1. Asset details"}),
        Grid([0.18, 0.32, 0.2, 0.3], asset, size=9),
        Space(),
        Text({0: "*2. Job report"}),
        Grid(
            [0.22, 0.78], [["*Fault found and action taken", job.description], ["*Isolations removed", "Yes"]], size=9
        ),
        Space(),
        Text({0: "*3. Time sheet"}),
        Grid([0.3, 0.22, 0.16, 0.16, 0.16], _time_sheet(job), right_aligned=(4,), size=9),
        Space(),
        Text({0: "*4. Parts list"}),
        Grid([0.09, 0.09, 0.44, 0.19, 0.19], parts, right_aligned=(0,), size=9),
        Space(),
        Text({0: "*5. Sign-off"}),
        Grid([0.18, 0.3, 0.22, 0.3], sign_off, size=9),
        Space(),
        Text({0: "Form FS-12, issue 4", 0.5: "Return to the service desk within 2 working days."}, size=8),
    )
    return Document(blocks, job.truth("total"))
