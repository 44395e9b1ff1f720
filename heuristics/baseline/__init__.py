"""The parts that SC-GA, IGA, SA and PPGASA are built from."""
