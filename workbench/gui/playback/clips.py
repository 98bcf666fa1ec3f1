"""The action that saves what is selected as a clip. Its dialog is imported when first used."""

from workbench.audio.sound import Sound, Sum
from workbench.gui.shell import Shell


def add_clip_saving(shell: Shell) -> None:
    document = shell.document
    shell.action(
        "File",
        "Save as a clip…",
        lambda: _save_selected(shell),
        keys="Ctrl+L",
        picture="content-save-outline",
        tip="Save the selected calls alone, or the box: as it is, slowed or heterodyned",
        when=lambda: document.picked_calls or document.selection.value,
    )


def ask_to_save_clip(
    shell: Shell,
    sound: Sound,
    span: tuple[int, int],
    name: str,
    band: tuple[float, float] | None = None,
) -> None:
    from workbench.gui.playback.clip_dialog import ClipDialog

    ClipDialog(shell, sound, span, name, shell.document.listening.value, band).open()


def _save_selected(shell: Shell) -> None:
    """What Space would play: the calls, or else the box in the stems that are heard."""
    document = shell.document
    if (calls := document.picked_calls) and (sound := document.audition):
        name = calls[0].name if len(calls) == 1 else f"{len(calls)} calls"
        ask_to_save_clip(shell, sound, (sound.start, sound.stop), name)
    elif box := document.selection.value:
        sound, stems = document.sound, document.heard_stems
        name = f"{box.start / document.rate:.2f}-{box.stop / document.rate:.2f} s"
        if len(stems) < len(document.stems):
            sound = Sum([stem.sound for stem in stems], document.rate)
            name = f"{stems[0].name if len(stems) == 1 else f'{len(stems)} stems'} {name}"
        whole = box.low <= 0 and box.high >= document.rate / 2
        band = None if whole else (box.low, box.high)
        ask_to_save_clip(shell, sound, (box.start, box.stop), name, band)
