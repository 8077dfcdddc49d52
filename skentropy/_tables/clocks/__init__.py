"""The clock of a recording: its sampling interval, its gaps and its absent beats."""
