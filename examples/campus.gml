graph [
  node [ id 0 label "gateway" ]
  node [ id 1 label "library" ]
  node [ id 2 label "lab" ]
  edge [ source 0 target 1 reliability 0.99 ]
  edge [ source 1 target 2 reliability 0.99 ]
  edge [ source 0 target 2 reliability 0.95 ]
]
