"""The Fitting page: the myotest, the dials, and the patient's file."""
