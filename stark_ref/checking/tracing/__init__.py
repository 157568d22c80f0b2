"""Following the paper method step by step, and measuring what each of its settings costs."""
