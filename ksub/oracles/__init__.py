"""Objectives: functions from label vectors to numbers."""
