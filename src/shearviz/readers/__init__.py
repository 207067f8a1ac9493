SUFFIXES=(".csv",)
