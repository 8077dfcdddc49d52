"""ROC curves and alarms, from a classifier's scores."""
