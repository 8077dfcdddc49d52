"""How are matches obtained? Tolerances, the choice of kernel, undefined values, the driver."""
