"""A user of the live app without a browser: it speaks Streamlit's own protocol.

Twenty browsers would use up the cores that the server is being measured on.
"""

import time
from typing import Any

import pandas as pd
import pyarrow as pa
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

_PATIENCE_SECONDS = 300
_ERROR_ALERT = 1


def connection(url: str) -> ClientConnection:
    address = url.replace("http", "ws") + "/_stcore/stream"
    return connect(address, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None)


class Visitor:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket
        self._page = ""
        self._elements: list[tuple[str, Any]] = []

    def open(self, page: str) -> None:
        self._page = page
        self.send()

    def send(self, values: dict[str, dict[str, Any]] | None = None) -> None:
        """Set widgets, by label, and wait for the page. Raises if it shows an error."""
        request = BackMsg()
        request.rerun_script.page_name = self._page
        for label, value in (values or {}).items():
            widget = next(e for _, e in self._elements if getattr(e, "label", None) == label)
            request.rerun_script.widget_states.widgets.add(id=widget.id, **value)
        self._socket.send(request.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(self._socket.recv(_PATIENCE_SECONDS, decode=False))
            if reply.HasField("new_session"):
                self._elements = []
            elif kind := reply.delta.new_element.WhichOneof("type"):
                self._elements.append((kind, getattr(reply.delta.new_element, kind)))
            elif reply.HasField("script_finished") and (
                reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            ):
                break
        errors = [alert for alert in self.all("alert") if alert.format == _ERROR_ALERT]
        if self.all("exception") or errors:
            raise RuntimeError(f"The {self._page} page shows an error: {errors}")

    def finish(self) -> None:
        """Wait for every progress bar to end."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.all("progress"):
            if time.monotonic() > deadline:
                raise TimeoutError(f"The {self._page} page did not finish")
            time.sleep(0.5)
            self.send()

    def all(self, kind: str) -> list[Any]:
        return [element for own, element in self._elements if own == kind]

    def first_table(self) -> pd.DataFrame:
        cells = self.all("table")[0].arrow_data.data
        return pd.DataFrame(pa.ipc.open_stream(cells).read_pandas())
