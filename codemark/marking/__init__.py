"""The marking pipeline: find units, propose, gate, feed failures back, write."""
