replicas: 1
fullnameOverride: grid
networkPolicy: {enabled: false}
disruptionBudget: {enabled: false}
spreadOver: []
