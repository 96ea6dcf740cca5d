"""All that serves an older release. No other code needs to know that there was one.

- ``paths.py`` keeps old import paths, which pickles need too.
- ``pickles.py`` applies the upgrades in ``games.py``, ``agents.py`` and ``results.py`` to pickles.
- ``results.py`` also reads what older formats of the store meant.
- ``classes.py`` understands users' classes that say things in an older way.

``agents.py`` and ``results.py`` import the package ``agents``, and load only when it asks for them.
"""
