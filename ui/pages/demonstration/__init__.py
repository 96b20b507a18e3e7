"""The Patient page: a hand, the muscles that work it, and things to practise."""
