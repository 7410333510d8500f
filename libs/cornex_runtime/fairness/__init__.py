"""How one service's time and memory are shared between those who call it."""
