"""How does `ParamSearch` choose m and r? From sampled windows, by efficiency or by the labels."""
