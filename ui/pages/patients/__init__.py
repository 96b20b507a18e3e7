"""The Patients page: a list of patients, and for each a file with the steps of a fitting."""
