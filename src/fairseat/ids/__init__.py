"""Callers' ids of users and services: their text, their numbers and their lookalikes."""
