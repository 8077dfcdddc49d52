"""Entropies other than SampEn, whose formula is a sum over templates."""
