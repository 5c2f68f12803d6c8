"""An audit for people and programs, a module for each output. Only the command imports them."""
