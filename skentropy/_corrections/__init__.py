"""What would unrounded data give? Corrections for quantization and for rounded beat times."""
