"""Early-warning studies: epochs, their labels, and the alarms of a monitor."""
