"""Results out: each describes itself once as a View, and every format renders that."""
