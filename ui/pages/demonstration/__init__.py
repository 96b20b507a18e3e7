"""The Demonstration page: how two muscles work a hand. It needs no patient, and keeps nothing."""
