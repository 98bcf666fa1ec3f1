"""Says which separation is in use, and offers the others. Hidden while there is only one."""

from workbench.document.document import Document
from workbench.gui.widgets import Choice


class SeparationChooser(Choice):
    def __init__(self, document: Document) -> None:
        super().__init__(document.switch_to, "The separation in use. Ctrl+] and Ctrl+[ switch.")
        self._work = document.work
        self.setAccessibleName("Separation in use")
        self.hide()
        document.work.changed.connect(self._refresh)

    def _refresh(self) -> None:
        work = self._work.value
        self.offer(
            {named.name: index for index, named in enumerate(work.separations)}, work.current
        )
        self.setVisible(len(work.separations) > 1)
