"""The check of an electrode or a socket. It measures and diagnoses apart."""
