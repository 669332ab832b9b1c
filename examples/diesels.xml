<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="power">
    <define-gate name="blackout">
      <and>
        <basic-event name="diesel_a"/>
        <basic-event name="diesel_b"/>
        <basic-event name="diesel_c"/>
      </and>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="diesels" model="MGL">
    <members>
      <basic-event name="diesel_a"/>
      <basic-event name="diesel_b"/>
      <basic-event name="diesel_c"/>
    </members>
    <distribution><float value="0.02"/></distribution>
    <factors>
      <factor level="2"><float value="0.1"/></factor>
      <factor level="3"><float value="0.3"/></factor>
    </factors>
  </define-CCF-group>
</opsa-mef>
