format: modflow_heads
title: Heads and drawdowns of MODFLOW's groundwater models (.hds, .hed, .ddn)
doc: One record for each layer at each time that was saved, with no markers. Units are the model's own.
source: Files of flopy's examples, compared with flopy
framing: none
dialect:
  real: {values: [f4, f8], doc: The precision of reals. MODFLOW 6 writes f8.}

fields:
  records:
    repeat: to_end
    doc: One layer at one time
    fields:
      kstp: {type: i4, default: 1, doc: "The time step within its stress period, counted from 1"}
      kper: {type: i4, default: 1, doc: "The stress period, counted from 1"}
      pertim: {type: real, doc: Time since the stress period began}
      totim: {type: real, role: time, doc: Time since the run began}
      text:
        type: char[16]
        default: HEAD
        valid: strip(text) in ('HEAD', 'DRAWDOWN')
        doc: HEAD or DRAWDOWN, at the left or the right of its field
      ncol: {type: i4, doc: Columns}
      nrow: {type: i4, valid: ncol > 0 and nrow > 0, doc: Rows}
      ilay: {type: i4, default: 1, doc: "The layer, counted from 1"}
      head: {type: "real[nrow, ncol]", doc: "The head, or the drawdown, in each cell"}
valid: len(records) > 0
