import html

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.erp import ErpReport, maximo_reports, sap_reports
from formats.errors import InputError
from formats.html_text import plain_text

NOTIFICATION = {
    "__metadata": {"type": "MaintenanceNotificationType"},
    "MaintenanceNotification": "000010000123",
    "MaintenanceOrder": "000004000001",
    "NotificationType": "M2",
    "NotificationText": "Pitch battery defective, blade 2, replac",
    "MaintNotificationLongText": "Pitch battery defective, blade 2, replaced today.",
    "TechnicalObject": "10001",
    "FunctionalLocation": "WF01-T07",
    "MalfunctionStartDate": "/Date(1709596800000)/",
    "to_Item": {"results": [{"MaintNotifItemText": "Charger tested"}, {"MaintNotifItemText": ""}]},
}
ORDER = {
    "MaintenanceOrder": "000004000001",
    "MaintenanceNotification": "000010000123",
    "MaintenanceOrderType": "PM01",
    "MaintenanceOrderDesc": "Yaw motor",
    "Equipment": "10001",
    "FunctionalLocation": "",
    "to_MaintenanceOrderLongText": {
        "results": [{"MaintenanceOrderLongText": "Motor replaced"}, {"MaintenanceOrderLongText": "Motor getauscht"}]
    },
}
WORK_ORDER = {
    "siteid": "WF01",
    "wonum": "0042",
    "description": "Gear oil pump leaking",
    "description_longdescription": "<div>Pump&nbsp;replaced.<br>Oil &lt; min</div><!-- RICH TEXT -->",
    "location": "T07",
    "worktype": "CM",
    "actstart": "2024-03-05T00:30:00+01:00",
}
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.mark.parametrize(
    "payload", [{"d": NOTIFICATION}, {"d": {"results": [NOTIFICATION]}}, {"d": [NOTIFICATION]}, NOTIFICATION]
)
def test_a_notification_in_any_wrapping(payload):
    (report,) = sap_reports(payload)
    assert report.text == "Pitch battery defective, blade 2, replaced today.\nCharger tested"
    assert (report.id, report.turbine, report.date, report.order_type) == (
        "000010000123",
        "WF01-T07",
        "2024-03-05",
        "M2",
    )


def test_an_order_has_its_long_text_in_every_language():
    (report,) = sap_reports({"d": ORDER})
    assert report.text == "Yaw motor\nMotor replaced\nMotor getauscht"
    assert (report.id, report.turbine, report.date, report.order_type) == ("000004000001", "10001", None, "PM01")


def test_orders_and_notifications_that_name_each_other_keep_their_own_ids():
    order = {key: value for key, value in ORDER.items() if key != "MaintenanceOrderDesc"}
    reports = sap_reports([order, NOTIFICATION | {"MaintenanceOrderDesc": "Yaw motor"}])
    assert [(report.id, report.metadata["kind"]) for report in reports] == [
        ("000004000001", "order"),
        ("000010000123", "notification"),
    ]


def test_items_that_were_not_expanded_and_empty_texts_are_no_error():
    entity = {"MaintenanceNotification": "1", "NotificationText": None, "to_Item": {"__deferred": {"uri": "x"}}}
    assert [report.text for report in sap_reports(entity)] == [""]


@pytest.mark.parametrize(
    ("written", "date"),
    [
        ("/Date(1709596800000+0000)/", "2024-03-05"),
        ("/Date(-86400000)/", "1969-12-31"),
        ("2024-03-05T10:00:00", "2024-03-05"),
        ("/Date(999999999999999)/", None),
        ("00.00.0000", None),
        (None, None),
    ],
)
def test_sap_dates(written, date):
    assert sap_reports(NOTIFICATION | {"MalfunctionStartDate": written})[0].date == date


@pytest.mark.parametrize(
    "payload",
    [
        {"member": [WORK_ORDER], "responseInfo": {}},
        {"rdfs:member": [{f"spi:{key}": value for key, value in WORK_ORDER.items()}]},
        [WORK_ORDER | {"location": {"spi:location": "T07"}}],
        WORK_ORDER | {"location": [{"location": "T07"}]},
    ],
)
def test_a_work_order_in_any_wrapping(payload):
    metadata = {key: WORK_ORDER[key] for key in ("siteid", "wonum", "location", "worktype", "actstart")}
    text = "Gear oil pump leaking\nPump replaced.\nOil < min"
    assert maximo_reports(payload) == [ErpReport("WF01/0042", text, "T07", "2024-03-05", "CM", metadata)]


def test_every_unreadable_record_is_named():
    with pytest.raises(InputError, match=r"(?s)record 2: it has no wonum.*record 3: it is no JSON object"):
        maximo_reports({"member": [WORK_ORDER, {"description": "x"}, 7]})


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("pressure <5 bar at <blade A> & more", "pressure <5 bar at <blade A> & more"),
        ("<p>pressure <5 bar, temp <max and rising", "pressure <5 bar, temp <max and rising"),
        ("<head><title>Mail</title><STYLE>p {a: b}</STYLE></head><P>&Ouml;l</P><p>ok</p>", "Öl\nok"),
        ("<!DOCTYPE html><table><tr><td>a</td><td>b</td></tr><tr><td>c</td></tr></table>", "a b\nc"),
        ("<p><![if !supportLists]>1. <![endif]>Ge<b>ar</b><o:p></o:p><!--[if mso]><p>x</p><![endif]-->", "1. Gear"),
        ('<p title="a > b">&amp;lt;p&amp;gt; &lt;b&gt;</p>', "&lt;p&gt; <b>"),
        ("<p><style/>kept</p>", "kept"),
        pytest.param(f"<p>a&#{'1' * 5000};b&#0;&#xD800;</p>", "a\ufffdb\ufffd\ufffd", id="no such characters"),
    ],
)
def test_html_becomes_the_text_that_a_reader_sees(markup, text):
    assert plain_text(markup) == text


@seeded
@given(st.lists(st.text("abÖ<>&;#\"'/!-=5", min_size=1), min_size=1), st.booleans())
def test_no_word_of_a_long_text_is_lost(words, lean):
    markup = "".join(f'<p class="x">{html.escape(word)}</p>' for word in words)
    prefix = "" if lean else "spi:"
    (report,) = maximo_reports({f"{prefix}wonum": "1", f"{prefix}description_longdescription": markup})
    assert report.text.split("\n") == words


KEYS = st.sampled_from([*NOTIFICATION, *ORDER, *WORK_ORDER, "d", "results", "member", "MaintNotifItemText"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@seeded
@given(st.dictionaries(KEYS, VALUES, max_size=4))
def test_any_damage_gives_reports_or_a_message(damage):
    for read, entity in ((sap_reports, NOTIFICATION), (sap_reports, ORDER), (maximo_reports, WORK_ORDER)):
        try:
            reports = read(entity | damage)
        except InputError as error:
            assert "record" in str(error)
            continue
        for report in reports:
            assert report.id.strip()
            assert all(type(value) is str for value in (report.id, report.text, *report.metadata.values()))
