import pytest

from classifier.label_map import standard_tree


@pytest.mark.parametrize(
    ("text", "subsystem"),
    [
        ("gearbxo oil leak", "MDK"),
        ("anemomter broken", "CKJ"),
        ("hydralic pump leaking", "MDX"),
        ("genrator bearing noise", "MKA"),
        ("ALARM: YAW MOTOR OVERLOAD", "MDL"),
        ("Getriebeölpumpendichtung undicht", "MDK"),
        ("Azimutbremsbeläge verschlissen", "MDL"),
        ("Azimutbremsbelaege verschlissen", "MDL"),
        ("Umrichterlüfterschaden", "MSE"),
        ("Rotorblattspitzenriss", "MDA"),
    ],
)
def test_typos_capitals_and_compounds(starter, text, subsystem):
    (result,) = starter.classify([text])
    assert (result.component.code[:3], result.needs_review, result.review_reason) == (subsystem, False, None)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("Génératrice défectueuse remplacée", "GENERATRICE DEFECTUEUSE REMPLACEE"),
        ("Inspeção anual das pás", "inspecao anual das pas"),
        ("Krøjemotor udskiftet", "krojemotor udskiftet"),
    ],
)
def test_accents_and_case_change_nothing(starter, text, plain):
    first, second = starter.classify([text, plain])
    assert first == second
    assert not first.needs_review


@pytest.mark.parametrize(
    "text",
    [
        "Generator bearing replaced after damage",
        "Defektes Generatorlager getauscht",
        "Roulement de la génératrice remplacé suite à une panne",
        "Sustituido el rodamiento averiado del generador",
        "Substituído o rolamento avariado do gerador",
        "Defekt generatorleje udskiftet",
        "Defect generatorlager vervangen",
    ],
)
def test_a_failure_in_seven_languages(starter, text):
    (result,) = starter.classify([text], review="failure")
    assert (result.component.code[:3], result.measure.code) == ("MKA", "02-09-09-01")
    assert (result.failure, result.needs_review) == (True, False)


@pytest.mark.parametrize(
    ("text", "subsystem"),
    [
        ("gearbox inspected, no replacement needed", "MDK"),
        ("recommend replacing the yaw ring", "MDL"),
        ("oil filter changed at annual service", None),
        ("Getriebe geprüft, kein Austausch erforderlich", "MDK"),
        ("Multiplicateur inspecté, pas de remplacement nécessaire", "MDK"),
        ("Se recomienda sustituir el rodamiento del generador", "MKA"),
        ("Gerador inspecionado, não foi substituído", "MKA"),
        ("Gearkasse efterset, ikke udskiftet", "MDK"),
        ("Tandwielkast geïnspecteerd, niet vervangen", "MDK"),
    ],
)
def test_what_is_no_failure(starter, text, subsystem):
    (result,) = starter.classify([text])
    assert result.failure is False
    assert subsystem in (None, result.component.code[:3])


@pytest.mark.parametrize(
    "text",
    [
        *("", "  \n", "?!--", "12345", "asdf qwer zxcv", "xxxxxxxx", "风机", "\x00\ud800"),
        *("Lunch meeting moved to Friday", "Please send the invoice to accounting", "The cat sat on the mat"),
        *("Ich wünsche euch ein schönes Wochenende", "Looked at the issue from last week"),
    ],
    ids=ascii,
)
def test_empty_meaningless_and_off_topic_text_goes_to_review(starter, text):
    (result,) = starter.classify([text])
    assert (result.component.code, result.needs_review) == ("G", True)
    assert result.review_reason
    assert result.failure is not True
    assert result.component.guess in standard_tree("component")


def test_reasons_say_what_is_wrong(starter):
    empty, unknown, long = starter.classify(["", "风机", "gearbox " * 7000])
    assert empty.review_reason == "The report has no text."
    assert unknown.review_reason == "The text has no words that the model knows."
    assert "longer than 50,000" in long.review_reason


def test_answers_do_not_depend_on_the_batch(starter, labelled):
    texts = ["", *(row["text"] for row in labelled)]
    together = starter.classify(texts)
    assert [starter.classify([text])[0] for text in texts] == together
    assert starter.classify(texts[::-1] * 3) == together[::-1] * 3


def test_the_card_says_what_the_starter_is(starter):
    card = (starter.path / "card.md").read_text(encoding="utf-8")
    assert "model-written" in card
    assert "not calibrated on real reports" in card
