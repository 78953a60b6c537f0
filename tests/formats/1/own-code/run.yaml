problem: {name: my_code.py:Bowls, gap: 3}
algorithm: {name: my_code.py:Wide, pop_size: 6}
stop: {evaluations: 21}
archive: all
skip_repeats: true
