"""The queue, the audits' warnings, second opinions, and who may use the pages."""

import re
from contextlib import ExitStack

import httpx
import pytest

from serving.store import keys
from serving.store.tables import leases

GEARBOX, GENERATOR, CONVERTER = "MDK20", "MKA11", "MSE10"
SURE = "Converter IGBT module replaced"
VAGUE = ["Looked at the thing again", "See the earlier order", "Called the office about it"]


@pytest.fixture(scope="module")
def keyed(new_module_server, new_database):
    return new_module_server(new_database())


class Person:
    """Holds a key, for the routes and for the pages."""

    def __init__(self, project, role, name, browser):
        self.key, self.browser = project.server.new_key(project.name, role, name), browser
        self.api, self.pages = type(project)(project.server, project.name), f"/projects/{project.name}"
        self.api.headers = {"Authorization": f"Bearer {self.key}"}

    def token(self):
        return re.search(r'name="token" value="(\w+)"', self.browser.get("/sign-in").text)[1]

    def sign_in(self):
        return self.browser.post("/sign-in", data={"key": self.key, "token": self.token()})

    def page(self, name, **query):
        return self.browser.get(f"{self.pages}/{name}", params=query)

    def form(self, report_id):
        """The hidden fields of the desk."""
        return dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]+)"', self.page("review", id=report_id).text))

    def submit(self, name, form, **headers):
        return self.browser.post(f"{self.pages}/{name}", data=form, headers=headers)

    def lease(self):
        return (self.api.post("/leases", None) or {}).get("id")


@pytest.fixture
def team(keyed):
    """team(**settings) gives a new project's admin and two labellers, signed in, and a client."""
    with ExitStack() as stack:

        def new(**settings):
            project, people = keyed.new_project(**settings), []
            for name in ("admin-1", "labeller-1", "labeller-2", "client-1"):
                browser = stack.enter_context(httpx.Client(base_url=keyed.url, timeout=120, trust_env=False))
                people.append(Person(project, name[:-2], name, browser))
            assert [person.sign_in().status_code for person in people[:3]] == [303] * 3
            return people

        yield new


def send(admin, texts):
    return admin.api.send(*({"id": f"r{place}", "text": text} for place, text in enumerate(texts)))


def warnings_of(admin):
    """Checks that the route, the page and the metrics tell the same."""
    warnings, page = admin.api.get("/overview")["warnings"], admin.page("overview").text
    assert re.findall(r'role="alert">([^<]*)<', page) == list(warnings.values())
    metrics = admin.browser.get("/metrics", headers=admin.api.headers).text
    gauges = dict(re.findall(rf'windlabel_warning{{kind="(\w+)",project="{admin.api.name}"}} (\S+)', metrics))
    assert gauges == {kind: str(float(kind in warnings)) for kind in ("low_precision", "unfamiliar_text")}
    return set(warnings)


def test_a_lease_keeps_a_text_from_others_until_it_expires(team, keyed):
    admin, one, two, _ = team()
    send(admin, [VAGUE[0]] * 2)
    assert one.lease() is not None
    assert two.lease() is None
    assert "labeller-1 has this report open" in two.page("review", id="r1").text
    with keyed.store.writing() as connection:
        connection.execute(leases.update().filter_by(project=admin.api.name).values(expires_at=0))
    assert two.lease() is not None
    assert one.lease() is None


def test_audits_come_first_and_record_their_probability(team):
    admin, one, *_ = team()
    send(admin, VAGUE)
    admin.api.configure(audit_share=1)
    admin.api.send({"id": "audit", "text": SURE})
    assert one.lease() == "audit"
    assert [admin.api.report(name)["audit_probability"] for name in ("r0", "audit")] == [0, 1]


def test_a_skipped_report_goes_to_the_others_and_can_be_brought_back(team):
    admin, one, two, _ = team()
    send(admin, VAGUE[:1])
    one.submit("skip", one.form("r0") | {"comment": "Which turbine?"})
    assert one.lease() is None
    one.submit("unskip", {"token": one.token()})
    assert one.lease() == "r0"
    one.submit("skip", one.form("r0") | {"comment": "Which part?"})
    assert "labeller-1 skipped it: “Which part?”" in two.page("review").text


def test_a_stale_form_does_not_overwrite_a_decision(team):
    admin, one, two, _ = team()
    send(admin, VAGUE[:1])
    stale = one.form("r0")
    two.api.decide("r0", component=GENERATOR)
    assert one.submit("review", stale | {"choice": GEARBOX}).status_code == 409
    assert admin.api.report("r0")["component"]["code"] == GENERATOR


@pytest.mark.parametrize(("truth", "right", "expected"), [(GEARBOX, 0, {"low_precision"}), (CONVERTER, 12, set())])
def test_wrongly_accepted_reports_raise_the_warning(team, truth, right, expected):
    admin, one, *_ = team(audit_share=1)
    results = send(admin, [f"{SURE} {number}" for number in range(12)])
    assert warnings_of(admin) == set()
    for result in results:
        one.api.decide(result["id"], component=truth)
    precision = admin.api.get("/overview")["audited_precision"]
    assert (precision["right"], precision["total"]) == (right, 12)
    assert warnings_of(admin) == expected


def test_corrections_outside_the_audits_do_not_count_as_precision(team):
    admin, one, *_ = team()
    for result in send(admin, [f"{SURE} {number}" for number in range(5)]):
        assert not result["needs_review"]
        one.api.decide(result["id"], component=GEARBOX)
    assert admin.api.get("/overview")["audited_precision"] is None


@pytest.mark.parametrize(
    ("text", "expected"), [("Vaihteiston öljyvuoto korjattu huollossa", {"unfamiliar_text"}), (SURE, set())]
)
def test_unfamiliar_text_raises_the_warning(team, text, expected):
    admin, *_ = team()
    send(admin, [text] * 60)
    assert warnings_of(admin) == expected


def test_second_opinions_give_agreement_and_an_admin_settles_disputes(team, problem):
    admin, one, two, _ = team(second_share=1)
    send(admin, VAGUE)
    for name in ("r0", "r1", "r2"):
        one.api.decide(name, component=GEARBOX, comment="Heard it grinding")
    assert one.lease() is None
    assert two.lease() is not None
    for page in (two.page("review", id="r0").text, two.page("reports").text.partition("<tbody>")[2]):
        assert VAGUE[0] in page
        assert not re.search(f"{GEARBOX}|grinding|labeller-1", page)
    for name, code in (("r0", GEARBOX), ("r1", GEARBOX), ("r2", GENERATOR)):
        assert two.submit("review", two.form(name) | {"component": code}).status_code == 303

    overview = admin.api.get("/overview")
    (pair,) = overview["agreement"]
    assert (pair["labellers"], pair["exact"]["right"], pair["exact"]["total"]) == (["labeller-1", "labeller-2"], 2, 3)
    assert [(row["counts"], row["ratio"]) for row in pair["subsystems"]] == [([3, 2], 1.5), ([0, 1], 0)]
    assert (overview["disputes"], overview["waiting"]) == (1, 1)
    assert "review?id=r2" in admin.page("overview").text

    for labeller in (one, two):
        assert "admin" in problem(labeller.api.request("POST", "/reports/r2/decisions", json={"component": "G"}), 409)
        assert labeller.submit("review", labeller.form("r2") | {"choice": "G"}).status_code == 409
    assert admin.submit("review", admin.form("r2") | {"component": GENERATOR}).status_code == 303
    settled, after = admin.api.report("r2"), admin.api.get("/overview")
    assert (settled["component"]["code"], settled["needs_review"]) == (GENERATOR, False)
    assert (after["disputes"], after["agreement"]) == (0, overview["agreement"])


def test_forms_need_the_session_s_token_and_our_origin(team, keyed):
    admin, one, two, _ = team()
    send(admin, VAGUE[:1])
    form = one.form("r0") | {"choice": GEARBOX}
    tokenless = {name: value for name, value in form.items() if name != "token"}
    for page in ("review", "skip", "unskip", "undo", "uploads", "retrain", "activate", "rollback"):
        assert admin.submit(page, tokenless).status_code == 403, page
    assert one.submit("review", form | {"token": two.token()}).status_code == 403
    for origin in ("https://elsewhere.example", "null"):
        assert one.submit("review", form, origin=origin).status_code == 403
    assert admin.api.report("r0")["source"] == "model"
    assert one.submit("review", form, origin=keyed.url.rstrip("/")).status_code == 303
    assert admin.api.report("r0")["decided_by"] == "labeller-1"


def test_pages_are_for_the_project_s_own_labellers(team, keyed):
    admin, one, two, client = team()
    stranger = team()[0]
    stranger.pages = admin.pages
    assert client.sign_in().status_code == 401
    for page in ("review", "reports", "overview", "uploads", "export", "codes", "models"):
        assert admin.page(page).status_code == 200
        assert one.page(page).status_code == (403 if page == "models" else 200)
        assert client.page(page).headers["location"] == "/sign-in"
        assert client.browser.get(f"{client.pages}/{page}", headers=client.api.headers).status_code == 403
        assert stranger.page(page).status_code == 403
    for page in ("retrain", "activate", "rollback"):
        assert one.submit(page, {"token": one.token(), "model": "any"}).status_code == 403

    with keyed.store.writing() as connection:
        keys.revoke(connection, one.key.split("_")[1])
    assert one.page("review").headers["location"] == "/sign-in"
    assert one.sign_in().status_code == 401
    assert two.page("review").status_code == 200
    two.browser.post("/sign-out", data={"token": two.token()})
    assert two.page("review").headers["location"] == "/sign-in"
