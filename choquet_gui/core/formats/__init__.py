"""Readers and writers, one module a format.

An import starts in ``networks``. ``sniffing`` tells what the files are, ``files`` unpacks and decodes them, and the
format's reader (``tntp``, ``graphml``, ``dimacs``, ``tabular`` or ``maps``) returns columns with a row for each arc.
``tabular`` then gives the columns their roles and builds the instance. A ``Reading`` goes along all the way, with the
user's options and the remarks for the user.

``instance_json`` opens and saves the program's own file. ``writing`` replaces files atomically for the writers.
"""
