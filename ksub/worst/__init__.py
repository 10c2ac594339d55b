"""Instances on which the algorithms do badly, found by optimization."""

from ksub.worst.records import Record, load_record
from ksub.worst.restarts import search

__all__ = ["Record", "load_record", "search"]
