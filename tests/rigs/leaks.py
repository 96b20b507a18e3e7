"""Fixtures for every folder whose tests open a window."""

import gc
import multiprocessing
import threading

import pytest
from PySide6.QtCore import QEvent, QThreadPool, QTimer


@pytest.fixture(scope="session", autouse=True)
def libraries_are_not_garbage():
    """Or each look for leaks would walk over every object of SciPy and Qt."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def nothing_leaks(qapp):
    """Fails a test that leaves a widget, a timer, a thread or an engine behind."""
    threads = set(threading.enumerate())
    yield
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    leaks = [widget for widget in qapp.topLevelWidgets() if widget.parent() is None]
    leaks += [timer for timer in qapp.findChildren(QTimer) if timer.isActive()]
    leaks += [pool for pool in qapp.findChildren(QThreadPool) if pool.activeThreadCount()]
    leaks += multiprocessing.active_children()
    leaks += [
        thread
        for thread in set(threading.enumerate()) - threads
        if thread.is_alive() and not isinstance(thread, threading._DummyThread)
    ]
    assert not leaks
