"""Dynamic fault trees, by the definitions of their gates. No part is dropped, and no like parts are counted."""
