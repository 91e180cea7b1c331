"""Claims, global stability and permanence."""
