problem: re21
algorithms: [nsga2, spea2]
pop_size: 4
stop: {evaluations: 2*D}
indicators: [{name: hv, convention: platemo}]
digits: 3
curves: 1
figures: false
