"""Dialogs. Each is given a plan, and hands back an edited one."""
