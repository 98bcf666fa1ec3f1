<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-dolphin-workbench">
    <comment>Dolphin Workbench project</comment>
    <icon name="dolphin-workbench"/>
    <glob pattern="*.workbench"/>
  </mime-type>
</mime-info>
