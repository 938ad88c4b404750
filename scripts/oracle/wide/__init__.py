"""Seeded C programs of several files, aimed at wrong proofs: a fact is made, changed by an indirect route, and used.

Checked arithmetic is their only undefined behaviour, and they keep the assumptions of docs/soundness.md.

    batch      joins programs into one set of files
    scenarios  the plots, put together from the parts below
    program    the text of one program, and its choices
    integers   C's integer types
    cells      where the value lives
    pointers   how its address travels
    writes     how it is changed
    calls      how control gets to the change or the use; also `linkage` and `threads`
    uses       arithmetic that is safe only while the fact holds
    libc       what the C library returns and writes
    contracts  annotations, each with a check at run time
    libraries  a library with an opaque struct, and a client that is not scanned
"""
