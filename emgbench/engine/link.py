"""Messages between two processes, where neither may ever wait for the other."""

import queue
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Generic, TypeVar

Sent = TypeVar("Sent")
Received = TypeVar("Received")
_POLL_EVERY_S = 0.2


class Link(Generic[Sent, Received]):
    """One end of a pipe. Threads do the blocking, so a busy window cannot stall the output."""

    def __init__(self, connection: "Connection[Sent, Received]") -> None:
        self._connection = connection
        self._outbox: queue.SimpleQueue[Sent | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Received] = queue.SimpleQueue()
        self._is_closing = False
        self._sender = threading.Thread(target=self._send_all, daemon=True)
        self._receiver = threading.Thread(target=self._receive_all, daemon=True)
        self._sender.start()
        self._receiver.start()

    @property
    def is_broken(self) -> bool:
        """Whether the other process has gone."""
        return not self._receiver.is_alive()

    def send(self, message: Sent) -> None:
        self._outbox.put(message)

    def receive(self) -> list[Received]:
        return [self._inbox.get() for _ in range(self._inbox.qsize())]

    def close(self) -> None:
        """Call once the other process has ended.

        On Windows the pipe does not break if that process died before it had taken its end.
        """
        self._is_closing = True
        self._outbox.put(None)
        self._sender.join(_POLL_EVERY_S)
        self._receiver.join()
        self._connection.close()

    def _send_all(self) -> None:
        with suppress(OSError):
            while (message := self._outbox.get()) is not None:
                self._connection.send(message)

    def _receive_all(self) -> None:
        with suppress(EOFError, OSError):
            while not self._is_closing:
                if self._connection.poll(_POLL_EVERY_S):
                    self._inbox.put(self._connection.recv())
