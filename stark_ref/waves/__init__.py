"""One factor, V or U, of a real or a complex state: at a point, in its tail, far out, and on arrays."""
