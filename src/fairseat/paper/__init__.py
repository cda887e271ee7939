"""The reproduction: its settings, experiments, tables, verdicts, figures and report."""
