"""The check of an electrode or a socket. Measuring and diagnosing are separate packages."""
