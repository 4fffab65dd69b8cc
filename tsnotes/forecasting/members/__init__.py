"""The models that are blended. Each is a `base.Member`, and the blend only loops over them."""
