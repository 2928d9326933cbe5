"""Values by subscription."""

from collections.abc import Mapping
from time import monotonic

from asyncua import ua

from steadyrun_drivers.opcua.session import Session, value_of
from steadyrun_drivers.opcua.values import Values, is_bad, status_text
from steadyrun_drivers.opcua.wire import FIRST_HANDLE, Results
from steadyrun_drivers.protocol import LinkError, Reading
from steadyrun_drivers.quality import Quality

_LIFETIME = 60.0  # s for which the server keeps a subscription that we have stopped serving
_LATENESS = 1.0  # s by which a keep-alive may be late before values are no longer vouched for
_LAST_SEQUENCE_NUMBER = 2**32 - 1


class Subscription:
    """A value that does not change sends nothing; each message, even a keep-alive, vouches for them all."""

    def __init__(self, session: Session, values: Values, timeout: float) -> None:
        self._session, self._values, self._timeout = session, values, timeout
        self._id = 0
        self._interval = 0.0  # ms, as revised by the server
        self._keep_alive = 0.0  # s
        self._heard = monotonic()
        self._is_fresh = False
        self._next_sequence_number: int | None = None
        self._failure: str | None = None

    async def start(self, interval: float) -> None:
        wanted = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=1000 * interval,
            RequestedLifetimeCount=max(3, round(_LIFETIME / interval)),
            RequestedMaxKeepAliveCount=1,
            PublishingEnabled=True,
        )
        revised = await self._session.subscribe(wanted, self._published)
        self._id, self._interval = revised.SubscriptionId, revised.RevisedPublishingInterval
        # Servers differ by one interval in when they count a keep-alive as due.
        self._keep_alive = self._interval / 1000 * (revised.RevisedMaxKeepAliveCount + 1)
        self._heard = monotonic()

    async def add(self, nodes: Mapping[int, ua.NodeId]) -> set[int]:
        items = [
            ua.MonitoredItemCreateRequest(
                ItemToMonitor=value_of(node),
                MonitoringMode=ua.MonitoringMode.Reporting,
                RequestedParameters=ua.MonitoringParameters(
                    ClientHandle=FIRST_HANDLE + index, SamplingInterval=self._interval, QueueSize=1, DiscardOldest=True
                ),
            )
            for index, node in nodes.items()
        ]
        results = await self._session.in_batches(
            items,
            lambda batch: self._session.client.uaclient.create_monitored_items(
                ua.CreateMonitoredItemsParameters(SubscriptionId=self._id, ItemsToCreate=batch)
            ),
        )
        monitored = set()
        for index, result in zip(nodes, results, strict=True):
            if is_bad(result.StatusCode.value):
                self._values.fail(index, Quality.REFUSED, status_text(result.StatusCode.value))
            else:
                monitored.add(index)
        return monitored

    async def read(self) -> Reading:
        overdue = monotonic() - self._heard - self._keep_alive
        protocol = self._session.client.uaclient.protocol
        if protocol is None or protocol.is_closed:
            raise ConnectionError
        if self._failure is not None or overdue > self._timeout:
            raise LinkError(self._failure or "the subscription's keep-alives have stopped")
        is_fresh, self._is_fresh = self._is_fresh, False
        if overdue > _LATENESS:
            return self._values.reading(good_as=Quality.STALE)
        return self._values.reading(good_as=Quality.GOOD if is_fresh else Quality.HELD)

    def stop(self) -> None:
        """The subscription ends with its session."""

    def _published(self, result: ua.PublishResult) -> None:
        """A keep-alive bears the number of the next message (OPC 10000-4)."""
        message = result.NotificationMessage
        if message.SequenceNumber > (self._next_sequence_number or _LAST_SEQUENCE_NUMBER):
            self._failure = "a message of the subscription was lost"
        for notification in message.NotificationData or ():
            self._next_sequence_number = message.SequenceNumber % _LAST_SEQUENCE_NUMBER + 1
            if isinstance(notification, ua.StatusChangeNotification):
                self._failure = f"the server ended the subscription: {status_text(notification.Status.value)}"
            elif isinstance(notification, Results):
                self._values.take(notification)
            elif isinstance(notification, ua.DataChangeNotification):
                for change in notification.MonitoredItems or ():
                    self._values.store(change.ClientHandle - FIRST_HANDLE, change.Value)
        self._heard, self._is_fresh = monotonic(), True
