<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-matchup-plan">
    <comment>Matchup plan</comment>
    <sub-class-of type="application/json"/>
    <icon name="matchup"/>
    <glob pattern="*.matchup"/>
  </mime-type>
</mime-info>
