"""A fleet's day: VROOM plans the tours on our tables, and our routes drive them."""
