"""Frozen data: orders, jobs, machines, crews, calendars, costs and schedules."""
