"""A user of the live app without a browser: it speaks Streamlit's own protocol.

Fifty browsers would use up the cores that the server is being measured on.
"""

import time
from typing import Any

import pandas as pd
import pyarrow as pa
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

_PATIENCE_SECONDS = 600
_ERROR_ALERT = 1


def connection(url: str) -> ClientConnection:
    address = url.replace("http", "ws") + "/_stcore/stream"
    return connect(
        address,
        subprotocols=[Subprotocol("streamlit")],
        max_size=None,
        proxy=None,
        ping_interval=None,
    )


class Visitor:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket
        self._page = self._page_hash = ""
        self._elements: dict[tuple[int, ...], tuple[str, Any]] = {}
        # The parts of the page that ask to be run again and again: its progress bars.
        self._ticking: list[str] = []

    def open(self, page: str) -> None:
        self._page = page
        self.send()

    def send(self, values: dict[str, dict[str, Any]] | None = None) -> None:
        """Set widgets, by label, and wait for the page. Raises if it shows an error."""
        request = BackMsg()
        request.rerun_script.page_name = self._page
        for label, value in (values or {}).items():
            widget = next(
                e for _, e in self._elements.values() if getattr(e, "label", None) == label
            )
            request.rerun_script.widget_states.widgets.add(id=widget.id, **value)
        self._ask(request)

    def finish(self) -> None:
        """Wait for every progress bar to end, asking after each as a browser does."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._ticking:
            if time.monotonic() > deadline:
                raise TimeoutError(f"The {self._page} page did not finish")
            time.sleep(0.5)
            for part in (ticking := self._ticking):
                if self._ticking is ticking:
                    request = BackMsg()
                    request.rerun_script.page_script_hash = self._page_hash
                    request.rerun_script.fragment_id = part
                    request.rerun_script.is_auto_rerun = True
                    self._ask(request)

    def _ask(self, request: BackMsg) -> None:
        self._socket.send(request.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(self._socket.recv(_PATIENCE_SECONDS, decode=False))
            if reply.HasField("new_session") and not reply.metadata.run.fragment_ids:
                self._elements, self._ticking = {}, []
            elif reply.HasField("navigation"):
                self._page_hash = reply.navigation.page_script_hash
            elif reply.HasField("auto_rerun") and reply.auto_rerun.fragment_id not in self._ticking:
                self._ticking.append(reply.auto_rerun.fragment_id)
            elif kind := reply.delta.new_element.WhichOneof("type"):
                place = tuple(reply.metadata.delta_path)
                self._elements[place] = kind, getattr(reply.delta.new_element, kind)
            elif reply.HasField("script_finished") and (
                reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            ):
                break
        errors = [alert for alert in self.all("alert") if alert.format == _ERROR_ALERT]
        if self.all("exception") or errors:
            raise RuntimeError(f"The {self._page} page shows an error: {errors}")

    def all(self, kind: str) -> list[Any]:
        return [element for own, element in self._elements.values() if own == kind]

    def table_with(self, column: str) -> pd.DataFrame:
        cells = (pa.ipc.open_stream(each.arrow_data.data) for each in self.all("table"))
        return next(
            table for each in cells if column in (table := pd.DataFrame(each.read_pandas()))
        )
