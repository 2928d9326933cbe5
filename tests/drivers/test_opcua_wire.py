"""The short cut through Read and Publish agrees with asyncua's own encoding."""

from datetime import UTC, datetime

import numpy as np
import pytest
from asyncua import ua
from asyncua.common.utils import Buffer
from asyncua.ua.ua_binary import struct_from_binary, struct_to_binary
from hypothesis import given
from hypothesis import strategies as st

from steadyrun_drivers.opcua import wire
from steadyrun_drivers.opcua.values import Values

INTEGERS = {"SByte": "i1", "Byte": "u1", "Int16": "i2", "UInt16": "u2", "Int32": "i4", "UInt32": "u4"}
INTEGERS |= {"Int64": "i8", "UInt64": "u8"}
CONTENTS = {name: st.integers(np.iinfo(code).min, np.iinfo(code).max) for name, code in INTEGERS.items()}
CONTENTS |= {"Boolean": st.booleans(), "Float": st.floats(width=32), "Double": st.floats() | st.just([1.0, 2.0])}
CONTENTS |= {"String": st.text(max_size=3), "Null": st.none()}

times = st.sampled_from([None, datetime(2027, 1, 15, tzinfo=UTC)])
picoseconds = st.sampled_from([None, 7])
data_values = st.builds(
    ua.DataValue,
    st.one_of(st.builds(ua.Variant, content, st.just(ua.VariantType[name])) for name, content in CONTENTS.items()),
    st.sampled_from([None, None, *map(ua.StatusCode, (0, 0, 0x600, 0x40900000, 0x808C0000))]),
    SourceTimestamp=times,
    ServerTimestamp=times,
    SourcePicoseconds=picoseconds,
    ServerPicoseconds=picoseconds,
)


@st.composite
def nearly_alike(draw):
    """Values of one type and layout, of which one may have another status."""
    name = draw(st.sampled_from([*INTEGERS, "Boolean", "Float"]))
    time = draw(times)
    contents = draw(st.lists(CONTENTS[name], min_size=1, max_size=6))
    statuses = [0] * (len(contents) - 1) + [draw(st.sampled_from([0, 0, 0x808C0000]))]
    return [
        ua.DataValue(ua.Variant(content, ua.VariantType[name]), ua.StatusCode(status), time)
        for content, status in zip(contents, statuses, strict=True)
    ]


def assert_same(count, results, changes):
    """`changes` are pairs of an item and asyncua's value, in order."""
    quick, thorough = (Values(range(count), [None] * count) for _ in range(2))
    for item in range(count):
        for values in (quick, thorough):
            values.store(item, ua.DataValue(None, ua.StatusCode(0x80310000)))
    quick.take(results)
    for item, data in changes:
        thorough.store(item, data)
    np.testing.assert_array_equal(quick.reading().values, thorough.reading().values)
    np.testing.assert_array_equal(quick.reading().quality, thorough.reading().quality)
    assert quick.reading().details == thorough.reading().details


@pytest.mark.slow
@given(st.lists(data_values, max_size=12) | nearly_alike())
def test_a_reads_values_are_those_that_asyncua_finds(values):
    body = struct_to_binary(ua.ReadResponse(Results=values))
    expected = struct_from_binary(ua.ReadResponse, Buffer(body)).Results
    assert_same(len(values), wire.decode_read(Buffer(body), range(len(values))), enumerate(expected))


@given(
    st.lists(st.tuples(st.integers(0, 5), data_values), max_size=12)
    | nearly_alike().map(lambda values: list(zip((3, 1, 3, 0, 5, 4), values, strict=False)))
)
def test_a_notifications_last_value_for_each_handle_holds(changes):
    items = [ua.MonitoredItemNotification(wire.FIRST_HANDLE + item, data) for item, data in changes]
    ended = ua.StatusChangeNotification(ua.StatusCode(ua.StatusCodes.BadTimeout))
    message = ua.NotificationMessage(41, NotificationData=[ua.DataChangeNotification(items), ended])
    body = struct_to_binary(ua.PublishResponse(Parameters=ua.PublishResult(9, [40, 41], False, message)))
    decoded = wire.decode_publish(Buffer(body)).Parameters
    results, status = decoded.NotificationMessage.NotificationData
    assert (decoded.SubscriptionId, decoded.NotificationMessage.SequenceNumber, status.Status) == (9, 41, ended.Status)
    assert_same(6, results, changes)


def test_a_kept_request_is_the_one_that_asyncua_would_send():
    items = [ua.ReadValueId(ua.NodeId("PT201", 2), ua.AttributeIds.Value)]
    ours = wire.read_request(wire.encode_read(items))
    theirs = ua.ReadRequest(RequestHeader=ours.RequestHeader, Parameters=wire.read_parameters(items))
    assert struct_to_binary(ours) == struct_to_binary(theirs)


def test_a_reply_with_too_few_results_is_refused():
    with pytest.raises(ValueError, match="1 results for 2 nodes"):
        wire.decode_read(Buffer(struct_to_binary(ua.ReadResponse(Results=[ua.DataValue(1.0)]))), [0, 1])
