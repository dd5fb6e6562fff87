"""Decisions that meet revisions, undos, erasures and disputes."""

import pytest

from serving.config import Config
from serving.importing import store_all
from serving.monitoring import health
from serving.service import Service
from serving.store import decisions, labels, ledger, reading
from serving.store.answers import result_of
from serving.store.intake import Incoming, take_in
from serving.store.keys import LABELLER, Caller

VAGUE = "Something was done"


class Desk:
    def __init__(self, folder):
        self.service = Service(Config(data=folder))
        self.configure(audit_share=0)

    def configure(self, **settings):
        self.service.configure("default", settings)

    def send(self, report_id, text=VAGUE):
        return take_in(self.service.database, "default", [Incoming(report_id, text)], self.service.live)[1][0]

    def decide(self, report_id, by="one", identical=True, also=None, **codes):
        trees = self.service.trees(self.service.project("default"))
        with ledger.writing(self.service.database, "default") as book:
            decisions.decide(
                book, report_id, decisions.Decision(codes, also, identical=identical), Caller(by, LABELLER, None), trees
            )

    def undo(self):
        with ledger.writing(self.service.database, "default") as book:
            decisions.undo(book, Caller("one", LABELLER, None))

    def get(self, report_id):
        with self.service.database.reading() as connection:
            return result_of(reading.get(connection, "default", report_id))


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.send("a")
    desk.send("b")
    yield desk
    desk.service.database.close()


def test_an_undone_decision_labels_no_later_report_even_after_a_revision(desk):
    desk.decide("a", component="MDK")
    assert desk.send("c")["source"] == "person"
    desk.send("a", "Another text")
    desk.undo()
    assert [desk.send(name)["source"] for name in "bcd"] == ["model"] * 3


def test_a_disputed_decision_is_neither_passed_on_nor_learnt(desk):
    desk.configure(second_share=1)
    desk.decide("a", component="MDK")
    desk.decide("a", by="two", component="MDL")
    assert desk.send("c")["needs_review"]
    with desk.service.database.reading() as connection:
        assert list(labels.labelled(connection, "default")) == []


def test_a_decision_on_a_new_text_drops_what_was_said_of_the_old(desk):
    desk.decide("a", component="MDK", measure="02-09-09-01", also=[("MDL", None)])
    desk.send("a", "Yaw system inspected")
    desk.decide("a", component="MDL")
    assert (desk.get("a")["measure"]["code"], desk.get("a")["also"]) == ("02-09-01", [])


def test_undo_after_an_erasure_withdraws_the_copies_and_nothing_else(desk):
    desk.send("z", "Other matters")
    desk.decide("z", component="MSE")
    desk.decide("a", component="MDK")
    with desk.service.database.writing() as connection:
        reading.erase(connection, "default", "a")
    desk.undo()
    assert (desk.get("b")["source"], desk.get("z")["source"]) == ("model", "person")


def test_only_a_standing_decision_of_its_own_shields_an_identical_report(desk):
    desk.send("c")
    desk.decide("b", identical=False, measure="02-09-01")
    desk.decide("c", identical=False, component="MSE")
    desk.undo()
    desk.decide("a", component="MDK", measure="02-09-09-01")
    desk.decide("a", component="MDA")
    assert (desk.get("b")["measure"]["code"], desk.get("c")["component"]["code"]) == ("02-09-01", "MDA")


def test_a_revised_audit_is_no_evidence_against_the_model(desk):
    desk.configure(audit_share=1)
    desk.send("c", "Yaw motor replaced")
    desk.decide("c", component="MDL10")
    assert health(desk.service, desk.service.project("default")).audited_precision.right == 1
    desk.send("c", "Anemometer replaced")
    assert health(desk.service, desk.service.project("default")).audited_precision is None


def test_a_file_brought_again_fills_in_turbine_and_date(desk):
    store_all(desk.service, "default", [Incoming("a", VAGUE, "T01", "2024-01-02")])
    assert [desk.get("a")[name] for name in ("turbine", "date", "revision")] == ["T01", "2024-01-02", 1]
