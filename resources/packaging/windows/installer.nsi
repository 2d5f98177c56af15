; Matchup for one user, with no administrator. package.py defines VERSION, FOLDER, REMOVALS, ICON, SIZE_KB and OUTPUT.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
SetCompressorDictSize 64

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Matchup"
!define CLASSES "Software\Classes"
!define PROGRAM "$INSTDIR\matchup-gui.exe"
!define UNINSTALLER "$INSTDIR\uninstall.exe"

Name "Matchup"
OutFile "${OUTPUT}"
BrandingText "Matchup ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\Matchup"
InstallDirRegKey HKCU "${LISTING}" InstallLocation

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Matchup"
VIAddVersionKey FileDescription "Matchup's installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs Matchup ${VERSION} for you alone, and needs no administrator.$\n$\n\
  An earlier Matchup is replaced. Your plans and settings stay as they are."
!define MUI_FINISHPAGE_TEXT "Matchup is in the Start menu, and opens .matchup files."
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes Matchup. Your plans and settings stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that is running cannot be opened for writing, and would be left half replaced.
!macro WaitUntilClosed NAME
  ${DoWhile} ${FileExists} "$INSTDIR\${NAME}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${NAME}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
      "Matchup is open. Save your plan and close it, then choose Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "Matchup needs 64-bit Windows 10 or later." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section
  !insertmacro WaitUntilClosed matchup-gui.exe
  !insertmacro WaitUntilClosed matchup.exe
  ; Only the earlier version knows its files. Its shortcut stays, or Windows would unpin it.
  ${If} ${FileExists} "${UNINSTALLER}"
    DetailPrint "Removing the earlier version"
    ExecWait '"${UNINSTALLER}" /S /UPGRADE _?=$INSTDIR'
  ${EndIf}

  SetOutPath "$INSTDIR"
  WriteUninstaller "${UNINSTALLER}"
  File /r "${FOLDER}\*"

  SetOutPath "$DOCUMENTS" ; the shortcut's working folder
  CreateShortcut "$SMPROGRAMS\Matchup.lnk" "${PROGRAM}"
  WriteRegStr HKCU "${CLASSES}\.matchup" "" "Matchup.Plan"
  WriteRegStr HKCU "${CLASSES}\Matchup.Plan" "" "Matchup plan"
  WriteRegStr HKCU "${CLASSES}\Matchup.Plan\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "${CLASSES}\Matchup.Plan\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro TellExplorer

  WriteRegStr HKCU "${LISTING}" DisplayName "Matchup"
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "${PROGRAM},0"
  WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTING}" UninstallString '"${UNINSTALLER}"'
  WriteRegStr HKCU "${LISTING}" QuietUninstallString '"${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${LISTING}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro WaitUntilClosed matchup-gui.exe
  !insertmacro WaitUntilClosed matchup.exe
  ; File by file, so that a plan that someone saved in the program's folder stays.
  !include "${REMOVALS}"

  ClearErrors
  ${GetOptions} $CMDLINE /UPGRADE $0
  ${If} ${Errors}
    Delete "${UNINSTALLER}"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Matchup.lnk"
    ReadRegStr $0 HKCU "${CLASSES}\.matchup" ""
    ${If} $0 == "Matchup.Plan"
      DeleteRegKey HKCU "${CLASSES}\.matchup"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\Matchup.Plan"
    DeleteRegKey HKCU "${LISTING}"
    !insertmacro TellExplorer
  ${EndIf}
SectionEnd
