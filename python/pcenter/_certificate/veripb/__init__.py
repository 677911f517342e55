"""Translates a certificate's lower bound for VeriPB: a model, and a proof that it has no solution.

Only model.py has to be right. Whatever the other files get wrong, VeriPB rejects.
"""
