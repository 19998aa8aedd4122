easy: {title: Easy walk}
moderate: {title: Moderate walk}
hard: {title: Hard climb}
